// Package contract has only tests: that flextwin keeps the promises of docs/compatibility.md.
package contract
