//go:build unix

package memo

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// changeTime is when a file last changed. Unlike its time of modification, which rsync and
// cp -p carry over from the source, no program can set it.
func changeTime(path string, info os.FileInfo) time.Time {
	var stat unix.Stat_t
	if err := unix.Stat(path, &stat); err != nil {
		return info.ModTime()
	}
	return time.Unix(stat.Ctim.Unix())
}
