/** The last values of a whole sheet, of shape (rows, columns). */
export const FINAL_FILE = "final.npy";
