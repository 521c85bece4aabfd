// Stands in for string-width in the bundle. The help text is ASCII, and that package's Unicode tables slow every start.
export default (text) => text.length;
