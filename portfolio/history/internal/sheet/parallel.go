package sheet

// CellsPerTask keeps a task long enough to outweigh its start, and short enough
// for the cores to finish together.
const CellsPerTask = 1 << 15
