import type { ValidateFunction } from "ajv";

export const contract: ValidateFunction;
export const setting: ValidateFunction;
export const keysByDefinition: Record<"contract" | "setting" | "request" | "response" | "verify", string[]>;
