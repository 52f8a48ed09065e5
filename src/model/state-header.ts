/** The request header that names a provider state, by which the mock chooses among matching contracts. */
export const STATE_HEADER = "X-Mocoz-State";
