// Package version tells which build of the program this is.
package version

import (
	"runtime/debug"
	"sync"
)

// String returns the version that the Go toolchain stamped.
var String = sync.OnceValue(func() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
})
