package warning

// The codes of warnings about settings.
const (
	// FileWinsOverWord is a file that bears the name of a setting's word, and is read in its place.
	FileWinsOverWord Code = "file-wins-over-word"
)
