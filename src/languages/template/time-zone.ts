import { TemplateError } from "./values.js";

const FIXED_OFFSET = /^(?:GMT|UTC|Z)?(?:([+-])(\d\d?):?(\d\d)?(?::\d\d)?)?$/;

function nameIn(zone: string | undefined, date: Date, timeZoneName: "short" | "longOffset"): string {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: zone, timeZoneName }).formatToParts(date).at(-1)?.value ?? "";
  } catch {
    throw new TemplateError(`there is no time zone "${zone}"`);
  }
}

/** How many milliseconds a time zone is ahead of UTC at an instant. Without a zone, it uses this machine's. */
export function offsetIn(zone: string | undefined, date: Date): number {
  if (zone === undefined) return -date.getTimezoneOffset() * 60_000;
  const [, sign, hours = 0, minutes = 0] =
    FIXED_OFFSET.exec(zone) ?? FIXED_OFFSET.exec(nameIn(zone, date, "longOffset")) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
}

export const zoneName = (date: Date, zone: string | undefined): string =>
  zone !== undefined && FIXED_OFFSET.test(zone) ? zone : nameIn(zone, date, "short");
