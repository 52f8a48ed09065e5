export const CATALOGUE = ["A-1", "B-2"];
