// page.py makes the module vocabulary.js, from the words by which adlib's own readers go.

/** adlib/readers/text/vocabulary.json, with each group of words as a list. */
export const VOCABULARY: Record<string, Record<string, string[]>>;

/** The pattern for the label of a row of totals. */
export const TOTAL: string;
