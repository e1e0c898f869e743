// Who is signed in. The cookie itself is out of any script's reach.

/** `{name, role}`, or null before a sign-in. On a server without tokens the name is null. */
export let session = null;

export function setSession(value) {
  session = value;
}

export const mayChange = () => session?.role === "operator";
