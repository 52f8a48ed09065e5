import { api, useToken } from "./api.js";
import { refreshContracts, showContracts } from "./contracts.js";
import { byId } from "./dom.js";
import { refreshRequests } from "./requests.js";

const POLL_MS = 700;

const refresh = (): Promise<unknown> => Promise.all([refreshContracts(), refreshRequests()]);

async function poll(): Promise<void> {
  if (!document.hidden) await refresh();
  setTimeout(poll, POLL_MS);
}

// The token comes in the fragment, which is sent to no server, and is then taken out of the address bar.
const token = new URLSearchParams(location.hash.slice(1)).get("token");
if (token) {
  useToken(token);
  history.replaceState(null, "", location.pathname);
}

byId("sign-in").onsubmit = (event) => {
  event.preventDefault();
  useToken(byId<HTMLInputElement>("token").value);
  void refresh();
};
byId("search").oninput = () => showContracts("first");
byId("more").onclick = () => showContracts("next");
byId("check").onclick = () => refreshContracts(true);
byId("skip").onclick = () => byId("only-unmatched").focus();
byId("state").onchange = () =>
  api("contracts/state", "PUT", { state: byId<HTMLSelectElement>("state").value || null }).then(refresh);
byId("only-unmatched").onchange = refreshRequests;
byId("reset").onclick = async () => {
  await api("reset", "POST");
  await refresh();
};
document.onkeydown = (event) => {
  if (event.key !== "/" || (event.target instanceof HTMLInputElement && event.target.type !== "checkbox")) return;
  event.preventDefault();
  byId("search").focus();
};

void poll();
