// Package backtest walks a robust portfolio forward through history, and asks
// whether each risk level kept its promise.
//
// The same walk makes the record behind a breach rate: see [Plan.Records] for the
// optimiser's weights, and [RecordsOf] for given ones.
//
// Every trade is decided from the window of returns before it and from nothing
// later. Between trades the weights drift. The walk's rows, and the assets that
// may be held on each, follow rules that look only backwards:
//
//   - An asset enters once it has a whole window of history behind it.
//   - It leaves when it has had no value for five rows, and is sold at its last
//     value at the next trade. It may enter again if its values resume.
//   - A date on which an asset that has entered has no value is not a row of the
//     walk, so nothing is bought at a stale price. The moves of that date count
//     toward the next row.
package backtest
