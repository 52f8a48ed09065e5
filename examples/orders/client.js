/** The consumer: what a shop front would use to call the order service. */
export function orderClient(baseUrl) {
  async function call(url, options) {
    const response = await fetch(new URL(url, baseUrl), options);
    const body = await response.json();
    if (!response.ok) throw new Error(body.message);
    return { body, location: response.headers.get("Location") };
  }

  return {
    async place(sku) {
      const headers = { "Content-Type": "application/json" };
      const { body, location } = await call("/orders", { method: "POST", headers, body: JSON.stringify({ sku }) });
      return { id: body.id, token: body.token, url: location };
    },

    async read({ url, token }) {
      return (await call(url, { headers: { Authorization: `Bearer ${token}` } })).body;
    },
  };
}
