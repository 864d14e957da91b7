//go:build !unix

package memo

import (
	"os"
	"time"
)

// changeTime is when a file last changed.
func changeTime(_ string, info os.FileInfo) time.Time { return info.ModTime() }
