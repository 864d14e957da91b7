package setting

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/robustport/robustport/portfolio"
)

func TestEveryFieldHasOneRow(t *testing.T) {
	count := map[string]int{}
	for _, row := range All() {
		for _, key := range row.fieldKeys() {
			count[key]++
		}
		if fieldIndex[row.Name] == nil {
			t.Errorf("the row %q has no field in portfolio.Settings with that JSON key", row.Name)
		}
		if row.Help == "" || row.Stage == 0 {
			t.Errorf("the row %q needs its Help and its Stage", row.Name)
		}
	}
	for name := range fieldIndex {
		if count[name] != 1 {
			t.Errorf("the setting %q has %d rows, and needs one", name, count[name])
		}
	}
}

// example is a value of the row other than its default.
func example(row Row) string {
	switch {
	case row.Path != NoPath:
		return "table.csv"
	case row.IsSwitch():
		return "true"
	case row.Words != nil:
		return row.Words[len(row.Words)-1]
	case row.Check != nil && row.Check("7") != nil:
		return "2020-02-29"
	}
	return "7"
}

func with(t *testing.T, s portfolio.Settings, name, text string) portfolio.Settings {
	t.Helper()
	row, _ := Find(name)
	if err := row.Set(&s, text); err != nil {
		t.Fatalf("%s: %v", name, err)
	}
	return s
}

func TestEveryRowReadsWhatItWrites(t *testing.T) {
	for _, row := range All() {
		for _, text := range []string{example(row), row.Default} {
			if text == "" {
				continue
			}
			s := with(t, portfolio.Settings{}, row.Name, text)
			if got := row.Show(&s); got != text {
				t.Errorf("%s: %q comes back as %q", row.Name, text, got)
			}
		}
	}
}

// The text is that which the first release hashed. Nights that it stored must rerun as unchanged.
func TestUnsetSettingsLeaveTheFingerprintAsReleased(t *testing.T) {
	const released = `{"data":null,"missing":"drop-dates","set":"ellipsoid","kappa":1,"anchor":"equal",` +
		`"min-weight":0,"lot-size":1}`
	var s portfolio.Settings
	for _, row := range All() {
		row.Reset(&s)
	}
	if got, err := Fingerprinted(s); err != nil || got != released {
		t.Errorf("got %s (%v), want %s; a new field needs omitempty, and no Stored default", got, err, released)
	}
}

func TestFingerprintHasValuesButNoPaths(t *testing.T) {
	unset, _ := Fingerprinted(portfolio.Settings{})
	for _, row := range All() {
		got, _ := Fingerprinted(with(t, portfolio.Settings{}, row.Name, example(row)))
		if want := row.Hash != HashNever && row.Path == NoPath; (got != unset) != want {
			t.Errorf("%s: the fingerprint is of %s", row.Name, got)
		}
	}
	if got, _ := Fingerprinted(portfolio.Settings{Mean: "zero", Benchmark: "SPY"}); !strings.Contains(got, "zero") ||
		!strings.Contains(got, "SPY") {
		t.Errorf("a word and a column's name must count, but the fingerprint is of %s", got)
	}
}

func TestKeyCoversItsStageAndEarlierOnes(t *testing.T) {
	for _, row := range All() {
		s := with(t, portfolio.Settings{}, row.Name, example(row))
		for stage := Reading; stage <= Trading; stage++ {
			if changed := Key(s, stage) != Key(portfolio.Settings{}, stage); changed != (stage >= row.Stage) {
				t.Errorf("%s: the key of stage %d is %q", row.Name, stage, Key(s, stage))
			}
		}
	}
}

func TestResolveSettlesWordsAndNames(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"zero", "index", "equal"} {
		if err := os.WriteFile(name, nil, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	s := portfolio.Settings{Mean: "zero", Covariance: "sample", Benchmark: "index", Anchor: "equal", Limits: "[]"}
	want := s
	want.Mean, want.Benchmark = "./zero", "./index"
	warnings := Resolve(&s)
	if !reflect.DeepEqual(s, want) || len(warnings) != 1 {
		t.Errorf("got %+v with the warnings %v", s, warnings)
	}
	if got := Files(s, Trading); !slices.Equal(got, []string{"./zero", "./index"}) {
		t.Errorf("the files are %q", got)
	}
	if again := Resolve(&s); again != nil || !reflect.DeepEqual(s, want) {
		t.Errorf("resolving again gives %+v with the warnings %v", s, again)
	}
}

func TestMapPathsLeavesCopiesAlone(t *testing.T) {
	s := portfolio.Settings{Data: []string{"a.csv"}, Mean: "zero", Limits: "b.csv"}
	moved := s
	MapPaths(&moved, func(path string) string { return "/" + path })
	if s.Data[0] != "a.csv" || moved.Data[0] != "/a.csv" || moved.Mean != "zero" || moved.Limits != "/b.csv" {
		t.Errorf("%+v became %+v", s, moved)
	}
}
