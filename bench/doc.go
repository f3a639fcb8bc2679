// Package bench measures Starling's kernels and whole iterations against a
// plain Go implementation. docs/performance.md has the method and the figures.
package bench
