/* A name server for tests, which a process gets through LD_PRELOAD. It knows these names:
 *
 *   *.flaky.test   Hangs for as long as the file NAMES_HANG_WHILE exists. Otherwise 127.0.0.1.
 *   two.test       127.0.0.2, and then 127.0.0.1.
 *
 * Every other name goes to the C library.
 */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <netdb.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef int Resolve(const char *, const char *, const struct addrinfo *, struct addrinfo **);

int getaddrinfo(const char *name, const char *port, const struct addrinfo *hints,
                struct addrinfo **found) {
    Resolve *resolve = (Resolve *)dlsym(RTLD_NEXT, "getaddrinfo");
    if (name && strstr(name, ".flaky.test")) {
        while (access(getenv("NAMES_HANG_WHILE"), F_OK) == 0)
            usleep(200000);
        return resolve("127.0.0.1", port, hints, found);
    }
    if (name && strcmp(name, "two.test") == 0) {
        int error = resolve("127.0.0.2", port, hints, found);
        return error ? error : resolve("127.0.0.1", port, hints, &(*found)->ai_next);
    }
    return resolve(name, port, hints, found);
}
