package main

import (
	"bytes"
	"errors"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
)

func TestHidePasswords(t *testing.T) {
	for text, want := range map[string]string{
		"open postgres://ann:secret@db/x: failed":   "open postgres://ann:xxxxx@db/x: failed",
		"postgres://ann:s@c r/t@db/x":               "postgres://ann:xxxxx@db/x",
		"stat postgres:/ann:secret@db/x":            "stat postgres:/ann:xxxxx@db/x",
		"postgres://db/x?password=secret&user=ann":  "postgres://db/x?password=xxxxx&user=ann",
		`host=db password = 'two \' words' port=1`:  "host=db password = xxxxx port=1",
		"postgres://ann@db:5432/x":                  "postgres://ann@db:5432/x",
		`prices.csv:42: column A@B: "x" is no date`: `prices.csv:42: column A@B: "x" is no date`,
	} {
		if got := hidePasswords(text); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestMessagesHoldNoControlCharacters(t *testing.T) {
	var stderr bytes.Buffer
	a := &app{stderr: &stderr}
	a.warn([]string{"left out: A\x1b[2J\nB"})
	a.printError(errors.New("no asset C\rD\nwarning: forged"))
	want := `warning: left out: A\x1b[2J\nB` + "\n" + `robustport: no asset C\rD` + "\n  warning: forged\n"
	if stderr.String() != want {
		t.Errorf("got %q, want %q", &stderr, want)
	}
}

func TestProgressCountsAndThenClearsItsLine(t *testing.T) {
	var screen bytes.Buffer
	p := &progress{total: 50}
	p.set(3)
	p.show(&screen)
	if !strings.Contains(screen.String(), "3/50") {
		t.Errorf("the bar is %q, want it at 3/50", &screen)
	}
	p.describe(searchLabel(portfolio.SearchState{Theta: 3, Best: -0.25, Bound: -0.248}))
	if label := p.bar.State().Description; label != "θ=3: best -0.25000, gap 2.0e-03" {
		t.Errorf("during a search the bar says %q", label)
	}
	p.stop()
	if !strings.HasSuffix(screen.String(), " \r") {
		t.Errorf("the bar was not cleared: %q", &screen)
	}
	screen.Reset()
	p.set(4)
	p.show(&screen)
	if screen.Len() > 0 {
		t.Errorf("a stopped bar drew %q", &screen)
	}
}
