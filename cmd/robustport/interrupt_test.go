//go:build unix

package main

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"
)

func TestInterruptStopsWorkAndStoresNothing(t *testing.T) {
	// This is more than a pipe holds, so once it is written the command is reading.
	moments := bytes.NewBufferString("asset,mean,sigma\n")
	for i := range 20_000 {
		fmt.Fprintf(moments, "ASSET%d,0.%05d,0.%05d\n", i, 10_000+i, 10_000+2*i)
	}
	for name, endInput := range map[string]bool{"waiting for input": false, "solving": true} {
		t.Run(name, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			var stdout, stderr bytes.Buffer
			args := strings.Fields("sweep - --set position --theta 0.001:10:0.001")
			cmd := exec.CommandContext(ctx, "robustport", args...)
			cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.Env = t.TempDir(), &stdout, &stderr, []string{}
			stdin, err := cmd.StdinPipe()
			must(t, err)
			must(t, cmd.Start())
			_, err = stdin.Write(moments.Bytes())
			must(t, err)
			if endInput {
				must(t, stdin.Close())
				time.Sleep(300 * time.Millisecond) // the sweep would take minutes
			}
			must(t, cmd.Process.Signal(os.Interrupt))
			err = cmd.Wait()
			if cmd.ProcessState.ExitCode() != exitFailed || !strings.Contains(stderr.String(), "interrupted") {
				t.Errorf("got %v and %q, want exit code 1 and a note", err, &stderr)
			}
			files, err := os.ReadDir(cmd.Dir)
			must(t, err)
			if len(files) > 0 || stdout.Len() > 0 {
				t.Errorf("the command left %v, and printed %d bytes", files, stdout.Len())
			}
		})
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
