package memo

import (
	"crypto/rand"
	"fmt"
	"hash/maphash"
	"io"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/table"
)

// Settling is how long after a change a file could change again without a new time stamp.
// The coarsest file systems count in steps of two seconds.
const Settling = 2 * time.Second

var seed = maphash.MakeSeed()

// Snapshot is the state of some files and folders.
type Snapshot struct {
	paths []string
	// stamps has the size and the times of each file.
	stamps string
	// contents covers what the stamps cannot vouch for: files that have only just changed, and pipes.
	contents string
}

// Take returns the state of some files, and of the files in some folders. It reads only
// those that have just changed.
func Take(paths []string) Snapshot {
	var stamps, contents strings.Builder
	for _, file := range list(paths) {
		stamps.WriteString(file.stamp())
		switch {
		case file.info == nil:
		case !file.info.Mode().IsRegular():
			contents.WriteString(rand.Text()) // a pipe never holds the same again
		case time.Since(changeTime(file.path, file.info)) < Settling:
			contents.WriteString(hashOf(file.path))
		}
	}
	return Snapshot{paths, stamps.String(), contents.String()}
}

// Key is equal for two snapshots only if the files held the same.
func (s Snapshot) Key() string { return s.stamps + s.contents }

// Outdated reports whether a file has been changed, added or removed since the snapshot.
func (s Snapshot) Outdated() bool {
	var stamps strings.Builder
	for _, file := range list(s.paths) {
		stamps.WriteString(file.stamp())
	}
	return stamps.String() != s.stamps
}

// file has no info if it cannot be found. Whoever reads it will say why.
type file struct {
	path string
	info os.FileInfo
}

// list finds the files at some paths. A folder stands for the files in it.
func list(paths []string) []file {
	var files []file
	for _, path := range paths {
		info, _ := os.Stat(path)
		if info == nil || !info.IsDir() {
			files = append(files, file{path, info})
			continue
		}
		for _, name := range namesIn(path) {
			member := filepath.Join(path, name)
			if info, _ := os.Stat(member); info != nil && info.Mode().IsRegular() {
				files = append(files, file{member, info})
			}
		}
	}
	return files
}

// namesIn lists what may be read of a folder.
func namesIn(folder string) (names []string) {
	if table.IsPartitioned(folder) {
		names, _ = table.ListParts(folder)
		return names
	}
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		if table.IsTableName(entry.Name()) {
			names = append(names, entry.Name())
		}
	}
	return names
}

func (f file) stamp() string {
	if f.info == nil || !f.info.Mode().IsRegular() {
		return fmt.Sprintf("%q\n", f.path)
	}
	changed := changeTime(f.path, f.info)
	return fmt.Sprintf("%q %d %d %d\n", f.path, f.info.Size(), f.info.ModTime().UnixNano(), changed.UnixNano())
}

// hashOf is a quick hash of a file's bytes, which holds only within this process.
func hashOf(path string) string {
	f, err := os.Open(path)
	if err != nil {
		return rand.Text()
	}
	defer f.Close()
	var hash maphash.Hash
	hash.SetSeed(seed)
	if _, err := io.Copy(&hash, f); err != nil {
		return rand.Text()
	}
	return fmt.Sprintf("%x ", hash.Sum64())
}
