/** A pattern that matches exactly the text, in Java's syntax and in JavaScript's. */
export const quoteRegex = (text: string): string => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
