package history_test

import (
	"testing"

	"github.com/robustport/robustport/portfolio/history"
)

// The row in which the last asset starts has one cell more, as a row does whose date has a comma.
func TestAValueIsNotTakenForTheYearOfADate(t *testing.T) {
	const text = "Date,A,B\n2024-03-13 00:00:00,9.125,\n2024-03-14 00:00:00,9.75,20\n2024-03-15 00:00:00,9.5,21\n"
	const want = "A B; 2024-03-13 9.125 NaN; 2024-03-14 9.75 20; 2024-03-15 9.5 21"
	if got := dump(mustRead(t, text, history.Options{})); got != want {
		t.Errorf("read %s, want %s", got, want)
	}
}

// 2,010.12 can be read as a date, and codes as names that pandas has numbered.
func TestAGroupedPriceDoesNotStartAnotherTable(t *testing.T) {
	const text = ";7203;2502;4502\n2024-03-13;1,990.50;2,010.12;1,500.50\n2024-03-14;1,991.50;2,015.75;1,501.50\n" +
		"2024-03-15;1,992.50;2,020.50;1,502.50\n"
	if d := mustRead(t, text, history.Options{}); len(d.Assets) != 3 || len(d.Dates) != 3 {
		t.Errorf("read %s", dump(d))
	}
}
