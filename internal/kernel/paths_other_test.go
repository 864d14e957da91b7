//go:build !(amd64 || arm64) || purego

package kernel

// paths lists the ways this machine can run the kernels.
func paths() []path {
	return []path{{"portable", func() func() { return func() {} }}}
}
