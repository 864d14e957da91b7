package main

import (
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/job"
)

func TestInterruptWaitsForNoStepOfAJob(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	deaf := func(context.Context, job.Spec) (*portfolio.Run, error) {
		interrupt()
		<-t.Context().Done()
		return nil, errors.New("the job was waited for")
	}
	if _, err := runJob(ctx, &app{stderr: io.Discard}, "solving", job.Spec{}, deaf); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestOutputEndsTheProgress(t *testing.T) {
	var screen strings.Builder
	a := &app{stderr: &screen}
	bar := a.startProgress("copying", 10)
	bar.set(3)
	bar.show(&screen)
	a.notef("done")
	bar.set(7)
	bar.restart(5)
	if text := screen.String(); !strings.Contains(text, "3/10") || !strings.HasSuffix(text, "\rdone\n") {
		t.Errorf("the terminal got %q", text)
	}
}
