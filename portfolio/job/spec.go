package job

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/robustport/robustport/internal/fault"
	"github.com/robustport/robustport/internal/option"
	"github.com/robustport/robustport/internal/suggest"
	"github.com/robustport/robustport/portfolio"
	"github.com/robustport/robustport/portfolio/backtest"
	"github.com/robustport/robustport/portfolio/setting"
	"github.com/robustport/robustport/portfolio/warning"
)

// Test for these with [errors.Is]. They match the errors of every package of the module.
var (
	// ErrInput is a bad file, setting or argument.
	ErrInput = fault.ErrInput
	// ErrInfeasible is a mandate that no portfolio meets; a [portfolio.InfeasibleError] has the clash.
	ErrInfeasible = fault.ErrInfeasible
)

// Spec is what to work on. Only Settings.Data or Inputs.History is required.
type Spec struct {
	Settings portfolio.Settings
	// Inputs are Go values that stand in for the files of Settings.
	Inputs Inputs
	// SharedLevels says that the risk levels may be meant for a sweep. [Solve] then
	// passes over a list of them with a warning, where otherwise it is an error.
	SharedLevels bool
	// Strict names settings, by their flags, that are an error if they do not
	// apply. Any other that does not apply is dropped with a warning.
	Strict []string
	// Portfolio and AsOf label the run. The defaults are "default", and the last
	// date used or else today.
	Portfolio string
	AsOf      time.Time
	// Stdin is read for the path "-".
	Stdin io.Reader
	// Progress, unless nil, is told how many levels, or trade dates, are done.
	Progress func(done, total int)
	// Searching, unless nil, is told how a search under a limit on holdings stands.
	// Those of a backtest or a record run side by side, and do not report.
	Searching func(portfolio.SearchState)

	// Trials, unless nil, keeps the work behind the record of a breach rate, so that
	// a later solve or rebalance adds only the new dates.
	Trials backtest.TrialStore
	// Rivals are held beside the strategies of a backtest.
	Rivals []Candidate

	// warnings are those of [Spec.Resolve].
	warnings warning.List
}

// Resolve settles the settings that may be a word, a name or a file, as the command does: a
// file of that name in the working folder wins. A [Session] goes by spelling alone, so that
// without this "zero" is the word and "./zero" the file.
func (spec Spec) Resolve() Spec {
	spec.warnings = slices.Concat(spec.warnings, setting.Resolve(&spec.Settings))
	return spec
}

// Override returns the spec with a request applied over it: a JSON object whose keys are those
// of the config file. Null restores a default, and one way to give risk levels replaces the
// others. As in the config file, a setting that does not apply is then dropped with a warning.
//
// The request may come from someone who is not to read this machine's files, so it cannot name
// a path or a database. Its tables come inline, as in "limits": [{"name": "AAA", "max": 0.1}].
func (spec Spec) Override(request []byte) (Spec, error) {
	members, err := setting.Members(request)
	if err != nil {
		return spec, fault.Inputf("the request: %w", err)
	}
	if err := spec.Inputs.moveTo(&spec.Settings); err != nil {
		return spec, fault.Input(err)
	}
	spec.Strict = nil
	if slices.ContainsFunc(members, givesLevels) {
		spec.SharedLevels = false
		for _, name := range option.LevelSettings {
			rowOf(name).Reset(&spec.Settings)
		}
	}
	for _, member := range members {
		if err := spec.override(member); err != nil {
			return spec, fault.Inputf("%s: %w", member.Key, err)
		}
	}
	return spec, nil
}

func givesLevels(member setting.Member) bool {
	withdrawn := []string{"null", "false", "[]"}
	return slices.Contains(option.LevelSettings, member.Key) && !slices.Contains(withdrawn, string(member.Value))
}

var errPathInRequest = errors.New(
	`a request cannot name a file; give the table inline, as a list of rows such as [{"name": "AAA", "max": 0.1}]`)

func (spec *Spec) override(member setting.Member) error {
	row, isSetting := setting.Find(member.Key)
	if !isSetting {
		return spec.overrideLabel(member)
	}
	texts, err := row.Decode(member.Value)
	if err != nil {
		return err
	}
	if i := slices.IndexFunc(texts, row.IsPath); i >= 0 {
		if _, notAWord := row.Words.Parse(texts[i]); row.Words != nil && !option.LooksLikePath(texts[i]) {
			return fmt.Errorf("%w, and %w", notAWord, errPathInRequest)
		}
		return errPathInRequest
	}
	if row.Scope == setting.Arguments {
		spec.Inputs.History = nil
	}
	row.Reset(&spec.Settings)
	for _, text := range texts {
		if err := row.Set(&spec.Settings, text); err != nil {
			return err
		}
	}
	return nil
}

// overrideLabel takes the two keys that label a run. The config file's other keys, such as
// db, are about the command and not about a job.
func (spec *Spec) overrideLabel(member setting.Member) (err error) {
	known := []string{"portfolio", "as-of"}
	if !slices.Contains(known, member.Key) {
		for _, row := range setting.All() {
			known = append(known, row.Name)
		}
		return fmt.Errorf("a request has no such key%s", suggest.Hint(strings.ToLower(member.Key), known))
	}
	var text string
	if err := json.Unmarshal(member.Value, &text); err != nil {
		return errors.New("expected text")
	}
	if member.Key == "portfolio" {
		spec.Portfolio = text
	} else {
		spec.AsOf, err = option.ParseDate(text)
	}
	return err
}

// rowOf returns the row of a setting that the code names. One that does not exist is a bug.
func rowOf(name string) setting.Row {
	row, found := setting.Find(name)
	if !found {
		panic("there is no setting named " + name)
	}
	return row
}
