//go:build !linux

package main

// prepareHeap does nothing: only Linux gives huge pages on request.
func prepareHeap() {}
