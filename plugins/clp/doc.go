// Package clp solves linear programs with COIN-OR CLP. It needs cgo, CLP's
// headers and the build tag clp; without the tag the package is empty.
package clp
