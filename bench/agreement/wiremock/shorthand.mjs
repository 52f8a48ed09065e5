// Short ways to write a request pattern with the requests that are sent to it.
export const onQuery = (q, ...queries) => ({
  request: { queryParameters: { q } },
  sent: queries.map((path) => ({ path })),
});
export const onBody = (pattern, ...bodies) => ({
  request: { bodyPatterns: [pattern] },
  sent: bodies.map((body) => ({ body: typeof body === "string" ? body : JSON.stringify(body) })),
});
export const onUrl = (request, ...paths) => ({ request, sent: paths.map((path) => ({ path })) });
export const onHeader = (name, request, ...values) => ({
  request,
  sent: values.map((value) => ({ headers: { [name]: value } })),
});
export const onParts = (pattern, ...requests) => ({
  request: { multipartPatterns: [pattern] },
  sent: requests.map(multipart),
});

function multipart(parts) {
  const part = ([disposition, content, type]) =>
    `--B\r\nContent-Disposition: form-data; ${disposition}\r\n${type ? `Content-Type: ${type}\r\n` : ""}\r\n${content}\r\n`;
  return {
    headers: { "Content-Type": "multipart/form-data; boundary=B" },
    body: `${parts.map(part).join("")}--B--\r\n`,
  };
}

export const unit = (name) => `\${json-unit.${name}}`;
export const xmlUnit = (name) => `\${xmlunit.${name}}`;
export const inDays = (days) => `?q=${new Date(Date.now() + days * 86_400_000).toISOString()}`;
export const selected = (expression, matcher) => ({ matchesJsonPath: { expression, ...matcher } });
export const node = (expression, matcher) => ({ matchesXPath: { expression, ...matcher } });
export const FORM = { "Content-Type": "application/x-www-form-urlencoded" };
