import { printable } from "../../json/snippet.js";
import { type AppVersion, describeVersion, hasPublished } from "../../registry/applications.js";
import { deployedVersions, recordDeployment, recordUndeployment } from "../../registry/deployments.js";
import type { Registry } from "../../registry/registry.js";
import { CONFIG, type Flags } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import {
  APP,
  APP_VERSION,
  ENVIRONMENT,
  openRegistry,
  REGISTRY,
  refuseOperands,
  requiredName,
  versionOf,
  warn,
} from "../registry-flags.js";

function readFlags(invocation: Invocation): { registry: Registry; subject: AppVersion; environment: string } {
  refuseOperands(invocation);
  const subject = versionOf(invocation, requiredName(invocation, "app"));
  const environment = requiredName(invocation, "environment");
  return { registry: openRegistry(invocation), subject, environment };
}

const FLAGS: Flags = { ...APP, ...APP_VERSION, ...ENVIRONMENT, ...REGISTRY, ...CONFIG };

export const recordDeploymentCommand: Command = {
  usage: "--app NAME --environment NAME",
  about: "Record that a version runs in an environment",
  flags: { alongside: { about: "Keep the application's other versions there" }, ...FLAGS },
  async run(invocation) {
    const { registry, subject, environment } = readFlags(invocation);
    await recordDeployment(registry, subject, environment, invocation.isOn("alongside"));
    if (!hasPublished(registry, subject))
      warn(
        `${describeVersion(subject)} has published neither contracts nor results, so nothing is known to work with it.`,
      );
    const versions = deployedVersions(registry, environment, subject.app).map(({ version }) => version);
    console.log(printable(`${environment} now has ${subject.app} ${versions.join(", ")}`));
    return 0;
  },
};

export const recordUndeploymentCommand: Command = {
  usage: "--app NAME --environment NAME",
  about: "Record that a version no longer runs in an environment",
  flags: FLAGS,
  async run(invocation) {
    const { registry, subject, environment } = readFlags(invocation);
    await recordUndeployment(registry, subject, environment);
    console.log(printable(`${environment} no longer has ${describeVersion(subject)}`));
    return 0;
  },
};
