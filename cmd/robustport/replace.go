package main

import (
	"crypto/rand"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// replaceFile writes a file whole or not at all: if the disk fills up or the
// program is killed, what was there stays. The file keeps its permissions.
func replaceFile(path string, data []byte) error {
	existing, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return writeAndRename(path, data, nil)
	}
	if err != nil {
		return err
	}
	if !existing.Mode().IsRegular() { // A pipe or a device has nothing to lose, and must not be replaced.
		return os.WriteFile(path, data, 0o666)
	}
	// Renaming would also replace a file that is read-only.
	writable, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	if err := writable.Close(); err != nil {
		return err
	}
	target, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	return writeAndRename(target, data, existing)
}

// writeAndRename writes a draft beside path, and gives it that name once it is all
// on the disk. Existing, unless nil, is the file that it replaces.
func writeAndRename(path string, data []byte, existing fs.FileInfo) error {
	draftPath := filepath.Join(filepath.Dir(path), ".robustport-"+rand.Text())
	draft, err := os.OpenFile(draftPath, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return blame(path, err)
	}
	defer os.Remove(draftPath) // After the rename there is nothing to remove.
	if existing != nil {
		// Some shared drives have no permissions to set.
		_ = draft.Chmod(existing.Mode().Perm())
	}
	_, writeErr := draft.Write(data)
	if err := errors.Join(writeErr, draft.Sync(), draft.Close()); err != nil {
		return blame(path, err)
	}
	return os.Rename(draftPath, path)
}

// blame makes an error about a draft name the file that the user asked for.
func blame(path string, err error) error {
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		return &fs.PathError{Op: cause.Op, Path: path, Err: cause.Err}
	}
	return err
}
