package workbench

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/portfolio/job"
	"github.com/robustport/robustport/portfolio/setting"
)

// readBody reads a request of JSON. An empty one is an object without keys.
func readBody(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, mostRequestBytes))
	if err == nil && len(bytes.TrimSpace(body)) == 0 {
		return []byte("{}"), nil
	}
	return body, err
}

func (s *Server) specInBody(w http.ResponseWriter, r *http.Request) (job.Spec, error) {
	body, err := readBody(w, r)
	if err != nil {
		return job.Spec{}, err
	}
	return s.spec(body)
}

// uploadedSetting is a setting for which a request names uploads.
type uploadedSetting struct {
	row     setting.Row
	handles []string
}

// spec returns the job that a JSON object of config keys asks for.
func (s *Server) spec(request []byte) (job.Spec, error) {
	request, uploaded, err := takeUploads(request)
	if err != nil {
		return job.Spec{}, err
	}
	spec, err := s.options.Base.Override(request)
	if err != nil {
		return spec, err
	}
	for _, u := range uploaded {
		if err := s.setUploads(&spec, u); err != nil {
			return spec, err
		}
	}
	if len(spec.Settings.Data) == 0 {
		return spec, fault.Inputf(`there is no data: start serve with a file, or give "data" as an upload or inline`)
	}
	return spec, nil
}

func (s *Server) setUploads(spec *job.Spec, u uploadedSetting) error {
	if len(u.handles) > 1 && !u.row.IsList() {
		return fault.Inputf("%s: expected a single upload", u.row.Name)
	}
	for _, handle := range u.handles {
		path, err := s.uploads.path(handle)
		if err != nil {
			return err
		}
		if err := u.row.Set(&spec.Settings, path); err != nil {
			return fault.Inputf("%s: %w", u.row.Name, err)
		}
	}
	return nil
}

// takeUploads returns the request with null for each setting that names uploads, and
// those settings. The rest can then be applied by rules that allow no file at all.
func takeUploads(request []byte) ([]byte, []uploadedSetting, error) {
	if !bytes.Contains(request, []byte(uploadPrefix)) {
		return request, nil, nil
	}
	members, err := setting.Members(request)
	if err != nil {
		return nil, nil, fault.Inputf("the request: %w", err)
	}
	var uploaded []uploadedSetting
	for i, member := range members {
		if u, named := uploadsIn(member); named {
			uploaded = append(uploaded, u)
			members[i].Value = json.RawMessage("null")
		}
	}
	return objectOf(members), uploaded, nil
}

// objectOf puts the members of a JSON object together again, with their values as they were written.
func objectOf(members []setting.Member) []byte {
	pairs := make([]string, len(members))
	for i, member := range members {
		key, _ := json.Marshal(member.Key) // Any string can be encoded.
		pairs[i] = string(key) + ":" + string(member.Value)
	}
	return []byte("{" + strings.Join(pairs, ",") + "}")
}

// uploadsIn returns the uploads that a key names, if it takes files and names nothing else.
func uploadsIn(member setting.Member) (uploadedSetting, bool) {
	row, isSetting := setting.Find(member.Key)
	if !isSetting || row.Path == setting.NoPath {
		return uploadedSetting{}, false
	}
	texts, err := row.Decode(member.Value)
	isOther := func(text string) bool { return !strings.HasPrefix(text, uploadPrefix) }
	return uploadedSetting{row, texts}, err == nil && len(texts) > 0 && !slices.ContainsFunc(texts, isOther)
}
