package workbench

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"
	"net/http"

	"github.com/robustport/robustport/cmd/robustport/internal/report"
)

//go:embed page
var pageFiles embed.FS

// scriptFiles make up the page's one script, in this order.
var scriptFiles = []string{"state.js", "api.js", "controls.js", "tables.js", "files.js", "answer.js", "tabs.js"}

// page is what the page's template is filled with. Its style and its script are inline,
// so that it is the only thing that a browser asks for without a header for the token.
type page struct {
	Style  template.CSS
	Script template.JS
	panel
}

func (s *Server) showPage(w http.ResponseWriter, _ *http.Request) error {
	layout, err := template.ParseFS(pageFiles, "page/page.html")
	if err != nil {
		return err
	}
	style, err := joinFiles(report.StyleSheet, "page.css")
	if err != nil {
		return err
	}
	script, err := joinFiles(`"use strict";`+report.Script, scriptFiles...)
	if err != nil {
		return err
	}
	var html bytes.Buffer
	filling := page{template.CSS(style), template.JS(script), newPanel(s.options.Base.Settings)}
	if err := layout.Execute(&html, filling); err != nil {
		return err
	}
	w.Header().Set("Content-Security-Policy", pagePolicy(script))
	send(w, formats["html"].contentType, html.Bytes())
	return nil
}

// joinFiles returns some text, followed by files of the page.
func joinFiles(text string, names ...string) (string, error) {
	for _, name := range names {
		contents, err := pageFiles.ReadFile("page/" + name)
		if err != nil {
			return "", err
		}
		text += "\n" + string(contents)
	}
	return text, nil
}

// pagePolicy allows the page its own script, and requests to this server alone.
// The charts have their colours in style attributes.
func pagePolicy(script string) string {
	digest := sha256.Sum256([]byte(script))
	return "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; connect-src 'self'; " +
		"img-src data:; style-src 'unsafe-inline'; " +
		"script-src 'sha256-" + base64.StdEncoding.EncodeToString(digest[:]) + "'"
}
