// What the statuses, and the verdicts on a trade's own UPI, are called. Each has the class of its colour.

export const STATUSES = {
  found: "UPI found",
  derived: "Valid, no UPI yet",
  issued: "Sandbox code",
  rejected: "Rejected",
};

const OF_A_CONTRACT = { found: "OTC ISIN found", derived: "Valid, no ISIN yet" };

export const statusInWords = ({ status, isContract }) =>
  (isContract && OF_A_CONTRACT[status]) || STATUSES[status];

const VERDICTS = {
  agrees: ["Agrees", "found"],
  differs: ["Another product's", "rejected"],
  invalid: ["Not a UPI", "rejected"],
  deleted: ["Deleted", "rejected"],
  unknown: ["Not in the library", "issued"],
  unchecked: ["Nothing to compare", "derived"],
};

export function verdictInWords({ verdict, isWrong }) {
  const [text, tone] = VERDICTS[verdict];
  return { text, tone: isWrong ? "rejected" : tone };
}

export const tradesIn = (answers) => answers.reduce((total, { count }) => total + count, 0);

export const assumed = ({ field, value }) => `${field} = ${value}`;
