package workbench

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/warning"
)

const (
	// uploadPrefix starts the handle of an upload, which goes on with the SHA-256 of its
	// contents, a slash and its name.
	uploadPrefix = "upload:"
	// The uploads that were used longest ago are removed once there are more than these.
	mostKeptBytes = 1 << 30
	mostKeptFiles = 10_000
)

// uploads keeps the files that requests have brought, in a private temporary folder. As files
// they are read exactly as the command would read them: a name may give a format, or a ticker.
type uploads struct {
	mu sync.Mutex
	// folder is made on the first upload, and inFolder matches it up to the name of any file in it.
	folder   string
	inFolder *regexp.Regexp
	// files has the one that was used last at its end.
	files []uploadedFile
}

type uploadedFile struct {
	handle, path string
	size         int64
}

// uploadReceipt is the JSON that answers an upload.
type uploadReceipt struct {
	Upload string `json:"upload"`
}

func (s *Server) upload(w http.ResponseWriter, r *http.Request) error {
	handle, err := s.uploads.add(r.URL.Query().Get("name"), http.MaxBytesReader(w, r.Body, mostUploadBytes))
	if err != nil {
		return err
	}
	return writeJSON(w, uploadReceipt{handle})
}

// add keeps a file, and returns its handle.
func (u *uploads) add(name string, contents io.Reader) (string, error) {
	const longestName = 200
	if !filepath.IsLocal(name) || name == "." || strings.ContainsAny(name, "/\\\x00") || len(name) > longestName {
		return "", fault.Inputf("an upload needs the name of its file, without a folder, as in ?name=prices.csv")
	}
	folder, err := u.openFolder()
	if err != nil {
		return "", err
	}
	draft, err := os.CreateTemp(folder, "draft-")
	if err != nil {
		return "", err
	}
	defer os.Remove(draft.Name())
	hash := sha256.New()
	size, copyErr := io.Copy(io.MultiWriter(draft, hash), contents)
	if err := errors.Join(copyErr, draft.Close()); err != nil {
		return "", err
	}
	digest := fmt.Sprintf("%x", hash.Sum(nil))
	handle := uploadPrefix + digest + "/" + name
	file := uploadedFile{handle: handle, path: filepath.Join(folder, digest, name), size: size}
	return handle, u.keep(file, draft.Name())
}

func (u *uploads) openFolder() (string, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.folder != "" {
		return u.folder, nil
	}
	folder, err := os.MkdirTemp("", "robustport-uploads-")
	if err != nil {
		return "", err
	}
	u.folder = folder
	u.inFolder = regexp.MustCompile(regexp.QuoteMeta(folder) + `[/\\][0-9a-f]{64}[/\\]`)
	return folder, nil
}

// keep moves a draft to its place, unless the same file is there: the session would read a new copy again.
func (u *uploads) keep(file uploadedFile, draft string) error {
	u.mu.Lock()
	defer u.mu.Unlock()
	if _, known := u.use(file.handle); known {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(file.path), 0o700); err != nil {
		return err
	}
	if err := os.Rename(draft, file.path); err != nil {
		return err
	}
	u.files = append(u.files, file)
	u.trim(mostKeptFiles, mostKeptBytes)
	return nil
}

// trim removes the files that were used longest ago, until the rest are within the limits.
func (u *uploads) trim(mostFiles int, mostBytes int64) {
	var size int64
	for _, file := range u.files {
		size += file.size
	}
	for len(u.files) > mostFiles || size > mostBytes {
		oldest := u.files[0]
		// What cannot be removed now goes with the whole folder. Its own stays if it has another file.
		_ = os.Remove(oldest.path)
		_ = os.Remove(filepath.Dir(oldest.path))
		u.files = u.files[1:]
		size -= oldest.size
	}
}

// use finds an upload, and makes it the last to be removed. The caller holds the lock.
func (u *uploads) use(handle string) (uploadedFile, bool) {
	i := slices.IndexFunc(u.files, func(file uploadedFile) bool { return file.handle == handle })
	if i < 0 {
		return uploadedFile{}, false
	}
	file := u.files[i]
	u.files = append(slices.Delete(u.files, i, i+1), file)
	return file, true
}

// path returns where an upload is kept. It is looked up, and never built from the handle.
func (u *uploads) path(handle string) (string, error) {
	u.mu.Lock()
	defer u.mu.Unlock()
	file, known := u.use(handle)
	if !known {
		return "", refusal{http.StatusBadRequest, "unknown-upload", handle + " is not here; upload the file again"}
	}
	return file.path, nil
}

// hideFolder leaves of each upload's path only the name that the user knows it by.
func (u *uploads) hideFolder(text string) string {
	u.mu.Lock()
	inFolder := u.inFolder
	u.mu.Unlock()
	if inFolder == nil {
		return text
	}
	return inFolder.ReplaceAllLiteralString(text, "")
}

func (u *uploads) hideInWarnings(warnings warning.List) warning.List {
	warnings = slices.Clone(warnings)
	for i, w := range warnings {
		warnings[i].Text = u.hideFolder(w.Text)
	}
	return warnings
}

func (u *uploads) removeAll() error {
	u.mu.Lock()
	defer u.mu.Unlock()
	u.files = nil
	return os.RemoveAll(u.folder) // It does nothing if there is none.
}
