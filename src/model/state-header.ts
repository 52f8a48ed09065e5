/**
 * The request header that names a provider state. The mock uses it to choose among contracts that match the same
 * request.
 */
export const STATE_HEADER = "X-Mocoz-State";
