package series

// layout is how one operator names its columns. A name matches whatever its
// case and spacing; one * stands for any text, and | separates alternatives.
// Time columns are found by their contents unless they are named.
type layout struct {
	operator           string
	zone               string // where local days are counted; empty for the file's own clock
	up, down           string
	upPrice, downPrice string
	time               []string
	unitColumn         string // a column that gives the unit on each row
	endsBefore         string // the date before which its times mark ends, unless a file shows otherwise
	reserveColumn      string // a column that stacks kinds of reserve, of which aFRR is read

	// In long form one column holds the volumes and another their direction, in place of up and down.
	volume, direction string
}

// layouts are tried in order. To add an operator, add a row.
var layouts = []layout{
	{
		operator:  "RTE",
		zone:      "Europe/Paris",
		time:      []string{"start_date"},
		up:        "upward_afrr_activated_volume_for_fr",
		down:      "downward_afrr_activated_volume_for_fr",
		upPrice:   "upward_weighted_average_price_afrr_activated_for_fr",
		downPrice: "downward_weighted_average_price_afrr_activated_for_fr",
	},
	{
		operator:   "netztransparenz",
		zone:       "Europe/Berlin",
		time:       []string{"Datum", "von", "Zeitzone"},
		unitColumn: "Einheit",
		up:         "Deutschland (Positiv)",
		down:       "Deutschland (Negativ)",
	},
	{
		operator: "SMARD", zone: "Europe/Berlin",
		up: "Volume activated (+)*|Abgerufene Menge (+)*", down: "Volume activated (-)*|Abgerufene Menge (-)*",
		upPrice: "Activation price (+)*|Arbeitspreis (+)*", downPrice: "Activation price (-)*|Arbeitspreis (-)*",
	},
	{
		operator: "Elia", zone: "Europe/Brussels", time: []string{"Datetime"},
		up: "aFRR BE +|afrrbeup", down: "aFRR BE -|afrrbedown",
	},
	{
		operator:   "Swissgrid",
		zone:       "Europe/Zurich",
		endsBefore: "2025-01-01",
		up:         "Positive Sekundär-Regelenergie*|Positive sec*ndary control energy",
		down:       "Negative Sekundär-Regelenergie*|Negative sec*ndary control energy",
		upPrice: "Durchschnittliche positive Sekundär-Regelenergie Preise*|" +
			"Average positive secondary control energy prices",
		downPrice: "Durchschnittliche negative Sekundär-Regelenergie Preise*|" +
			"Average negative secondary control energy prices",
	},
	{
		// The platform exports in whichever zone its user chose.
		operator: "ENTSO-E", time: []string{"Balancing Time Unit*"},
		up:            "Regulation Up Activated*|Regulation Up - Activated*",
		down:          "Regulation Down Activated*|Regulation Down - Activated*",
		reserveColumn: "Reserve Type",
	},
	{
		operator:      "ENTSO-E",
		time:          []string{"ISP*|MTU*|Time Interval*|Balancing Time Unit*"},
		volume:        "Activated|Activated [*|Activated Volume|Activated Energy|Activated Quantity",
		direction:     "Direction",
		reserveColumn: "Reserve Type",
	},
}
