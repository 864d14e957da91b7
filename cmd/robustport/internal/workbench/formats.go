package workbench

import (
	"bytes"
	"cmp"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/robustport/robustport/cmd/robustport/internal/render"
	"github.com/robustport/robustport/cmd/robustport/internal/report"
	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/version"
)

// format is a way to answer with a result: as the command prints it, or as a report.
type format struct {
	contentType string
	printed     render.Format
	report      func(report.Content) ([]byte, error)
}

const workbookType = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

var formats = map[string]format{
	"json":  {contentType: jsonType, printed: render.JSON},
	"csv":   {contentType: "text/csv; charset=utf-8", printed: render.CSV},
	"table": {contentType: "text/plain; charset=utf-8", printed: render.Table},
	"html":  {contentType: "text/html; charset=utf-8", report: report.Render},
	"xlsx":  {contentType: workbookType, report: report.Workbook},
}

// formatOf returns the format that a request's query asks for.
func formatOf(r *http.Request) (format, error) {
	name := cmp.Or(r.URL.Query().Get("format"), "json")
	f, known := formats[name]
	if !known {
		names := slices.Sorted(maps.Keys(formats))
		return f, fault.Inputf("the format %q is none of %s", name, strings.Join(names, ", "))
	}
	return f, nil
}

func (f format) write(w http.ResponseWriter, found result) error {
	if f.report != nil {
		content, err := found.content()
		if err != nil {
			return err
		}
		return f.writeReport(w, content)
	}
	var text bytes.Buffer
	if err := found.print(render.Printer{Out: &text, Format: f.printed}); err != nil {
		return err
	}
	send(w, f.contentType, text.Bytes())
	return nil
}

func (f format) writeReport(w http.ResponseWriter, content report.Content) error {
	content.Version = version.String()
	data, err := f.report(content)
	if err != nil {
		return err
	}
	send(w, f.contentType, data)
	return nil
}

// send writes a whole answer, so that a client never takes half of one for all of it.
func send(w http.ResponseWriter, contentType string, data []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(data)))
	_, _ = w.Write(data) // It fails only if the client has gone.
}
