package warning

import (
	"reflect"
	"testing"
)

func TestMatchKeepsEveryTextInOrder(t *testing.T) {
	known := List{
		New("unused", "no longer among the texts"),
		New("gaps", "%d rows lost", 3).About("AAA", "BBB"),
	}
	got := Match([]string{"stored long ago", "3 rows lost"}, known)
	want := List{
		{Code: Other, Text: "stored long ago"},
		{Code: "gaps", Assets: []string{"AAA", "BBB"}, Text: "3 rows lost"},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFindGoesByCode(t *testing.T) {
	list := List{New("stale", "mentions gaps"), New("gaps", "first"), New("gaps", "second")}
	if w, ok := list.Find("gaps"); !ok || w.Text != "first" {
		t.Errorf("found %v, %t; want the first with the code", w, ok)
	}
	if w, ok := list.Find("split"); ok {
		t.Errorf("found %v, which has another code", w)
	}
}
