export async function signIn() {}

export function mountUser(element) {}
