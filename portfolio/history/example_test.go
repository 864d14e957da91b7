package history_test

import (
	"context"
	"fmt"
	"log"
	"strings"

	"github.com/robustport/robustport/portfolio/history"
)

func ExampleRead() {
	saved := `Datum;Nord;Süd
15.03.2024;1.210,00;19,00
14.03.2024;1.100,00;
13.03.2024;1.000,00;20,00
12.03.2024;1.250,00;16,00
`
	data, err := history.Read(context.Background(), []string{"-"}, history.Options{Stdin: strings.NewReader(saved)})
	if err != nil {
		log.Fatal(err)
	}
	returns, err := data.Select(history.Window{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(data.Kind, returns.Frequency, returns.Assets)
	for i, date := range returns.Dates {
		fmt.Printf("%s %.2f\n", date.Format("2006-01-02"), returns.Values.RawRowView(i))
	}
	fmt.Println(returns.Warnings[0])
	// Output:
	// prices daily [Nord Süd]
	// 2024-03-13 [-0.20 0.25]
	// 2024-03-15 [0.21 -0.05]
	// 1 row dropped for gaps in Süd (1); --missing drop-assets drops those assets instead
}
