use super::*;

fn addrs(text: &str) -> Vec<String> {
    let hosts = Dsn::parse(text).unwrap().hosts;
    hosts.iter().map(Host::addr).collect()
}

#[test]
fn hosts_are_paired_with_their_ports() {
    let listed = addrs("postgresql://a:1,[::1]:2,c/db");
    assert_eq!(listed, ["a:1", "::1:2", "c:5432"]);
    assert_eq!(addrs("host=a,b port = 7"), ["a:7", "b:7"]);
    assert_eq!(addrs("postgres://%2Frun%2Fpg:7/db"), ["/run/pg:7"]);
    assert_eq!(addrs("postgres://u@h:7/db?host=/run/pg"), ["/run/pg:7"]);
    assert!(Dsn::parse("host=a,b,c port=1,2").is_err());
}

#[test]
fn a_password_is_read_as_it_was_written() {
    for (text, password) in [
        ("postgres://u:a%2Fb%40c@h/db", "a/b@c"),
        ("postgres://u:a@b?c#d:e@h/db", "a@b?c#d:e"),
        ("postgres://u:a?b=c@h/db", "a?b=c"),
        ("postgres://h:1?user=u@x&password=a+b@c", "a+b@c"),
        (r"password='a \'b\\' host=h", r"a 'b\"),
        (r"password=a\ b=c", "a b=c"),
    ] {
        let pairs = syntax::parse(text).unwrap();
        let expected = ("password".to_owned(), password.to_owned());
        assert!(pairs.contains(&expected), "{text}: {pairs:?}");
    }
}

#[test]
fn a_password_that_would_be_shown_as_a_host_is_refused() {
    assert!(Dsn::parse("postgres://u:p@ssw0rd/x@db/galaxy").is_err());
    assert!(Dsn::parse("postgres://u:p@ssw0rd/x@db:5432").is_err());
}

#[test]
fn roots_may_be_given_as_text() {
    let dsn = Dsn::parse("host=h sslrootcert='-----BEGIN CERTIFICATE-----'").unwrap();
    assert!(format!("{:?}", dsn.hosts[0].options).contains("Inline"));
}

#[test]
fn a_request_for_tls_is_never_weakened() {
    for (parameters, mode) in [
        ("sslmode=allow", "Prefer"),
        ("ssl=true", "Require"),
        ("requiressl=1", "Require"),
        ("sslmode=require sslrootcert=/ca.pem", "VerifyCa"),
        ("sslrootcert=system", "VerifyFull"),
        ("sslmode=require channel_binding=require", "VerifyFull"),
    ] {
        let dsn = Dsn::parse(&format!("host=h {parameters}")).unwrap();
        let used = dsn.hosts[0].options.get_ssl_mode();
        assert_eq!(format!("{used:?}"), mode, "{parameters}");
    }
}

#[test]
fn the_search_path_comes_from_the_dsn() {
    for text in [
        "postgres://u:p@h/db?search_path=Games,%22Mixed%22&sslmode=disable",
        "postgres://h/db?options=-c+search_path%3DGames,%22Mixed%22",
        r#"options='--search-path=Games,"Mixed"'"#,
    ] {
        let search_path = Dsn::parse(text).unwrap().search_path;
        assert_eq!(search_path.unwrap(), ["games", "Mixed"]);
    }
    assert!(Dsn::parse("postgres://h/db?search_path=a%22b").is_err());
}

#[test]
fn only_what_is_no_setting_stays_in_the_start_up_options() {
    let (settings, rest) = split_options(r"endpoint=ep-1 -c a=b\ c -cd=e");
    let expected = [("a", "b c"), ("d", "e")].map(|(n, v)| (n.to_owned(), v.to_owned()));
    assert_eq!(settings, expected);
    assert_eq!(rest, "endpoint=ep-1");
}
