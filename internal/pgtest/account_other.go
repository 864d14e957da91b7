//go:build !unix

package pgtest

import (
	"fmt"
	"os/exec"
)

type account struct{}

func serverAccount() (account, error) {
	return account{}, fmt.Errorf("a throwaway cluster needs Unix; there, %w", errNotInstalled)
}

func (account) own(string) error { return nil }

func (account) use(*exec.Cmd) {}
