/** The request header that chooses among contracts which take the same request. */
export const STATE_HEADER = "X-Mocoz-State";
