export function contract(value: unknown): boolean;
export function setting(value: unknown): boolean;
export const keysByDefinition: Record<"contract" | "setting" | "request" | "response" | "verify", string[]>;
