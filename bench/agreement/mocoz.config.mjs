// The stubs have no state to set up.
export default { states: { "an order exists": () => {} } };
