import { messageOf } from "../../contract/errors.js";
import { entriesOf, isObject } from "../../contract/json/value.js";
import type { ContractConverter, ConvertedContract } from "../converter.js";
import { openDocument } from "./document.js";
import { type Operation, OperationReader } from "./operation.js";

const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

type PathItem = Record<string, Operation> & Pick<Operation, "parameters">;

/** A plain segment comes before a templated one in the same place, as OpenAPI asks. */
const specificity = (path: string): string =>
  path
    .split("/")
    .map((segment) => Number(segment.includes("{")))
    .join("");

export const openApiConverter: ContractConverter = {
  name: "openapi",
  accepts: ({ data }) =>
    isObject(data) &&
    (data.openapi ?? data.swagger) !== undefined &&
    ["paths", "info"].some((key) => isObject(data[key])),
  read(file) {
    const { openapi } = file.data as { openapi?: unknown };
    if (!/^3\.[01](\.|$)/.test(String(openapi)))
      file.fail("Only OpenAPI 3.0 and 3.1 are supported.", [openapi === undefined ? "swagger" : "openapi"]);
    const document = openDocument(file);
    const paths = entriesOf((document.paths ?? {}) as unknown as Record<string, PathItem>).filter(([path]) =>
      path.startsWith("/"),
    );
    const contracts = paths
      .sort(([a], [b]) => specificity(a).padEnd(20, "0").localeCompare(specificity(b).padEnd(20, "0")))
      .flatMap(([path, item]) =>
        Object.keys(item)
          .filter((key) => METHODS.includes(key))
          .flatMap((method): ConvertedContract[] => {
            const [operation, where] = [item[method] as Operation, ["paths", path, method]];
            const parameters = new Map(
              [...(item.parameters ?? []), ...(operation.parameters ?? [])].map((each) => [
                `${each.in} ${each.name}`,
                each,
              ]),
            );
            try {
              return new OperationReader(document, method, path, { ...operation, parameters: [...parameters.values()] })
                .contracts()
                .map((contract) => ({ contract, where }));
            } catch (error) {
              return file.fail(`This operation cannot be read: ${messageOf(error)}.`, where);
            }
          }),
      );
    return { contracts };
  },
};
