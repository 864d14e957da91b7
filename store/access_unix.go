//go:build unix

package store

import (
	"errors"
	"io/fs"

	"golang.org/x/sys/unix"
)

// forbidden reports whether a file exists that this user may not write to. It
// must not try: closing a file drops the locks that SQLite has on it in this process.
func forbidden(path string) bool {
	err := unix.Access(path, unix.W_OK)
	return errors.Is(err, fs.ErrPermission) || errors.Is(err, unix.EROFS)
}
