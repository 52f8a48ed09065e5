import { configure } from "mocoz";

// Test files share a process in the everyday run.
configure({ contracts: undefined, cwd: undefined, provider: undefined });
