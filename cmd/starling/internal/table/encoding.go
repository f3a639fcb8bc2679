package table

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const byteOrderMark = "\ufeff"

// headBytes is how much of a file is used to tell its encoding.
const headBytes = 64 << 10

// codePages are tried in order on a file that is not Unicode.
var codePages = []string{
	"windows-1252", "windows-1250", "windows-1251", "windows-1253", "windows-1254", "windows-1257",
	"windows-1255", "windows-1256", "windows-874", "shift_jis", "gbk", "euc-kr", "big5", "macintosh",
}

var errBinary = errors.New("the file is neither text nor xlsx: save it as CSV, or name its encoding with --encoding")

// decode returns UTF-8 text with Unix line ends, and the name of its code page
// if that had to be guessed.
func decode(content, declared string, names []string) (text, guess string, err error) {
	enc := unicodeEncoding(content)
	switch {
	case enc == unicode.UTF8 && utf8.ValidString(content):
		enc = nil
	case enc != nil:
	case declared != "":
		enc, err = encodingNamed(declared)
	case !utf8.ValidString(content):
		guess = guessCodePage(content, names)
		enc, err = encodingNamed(guess)
	}
	if enc != nil {
		err = checkMemory(len(content), bytesPerEncodedByte*len(content))
	}
	if enc != nil && err == nil {
		content, err = enc.NewDecoder().String(content)
	}
	if err != nil {
		return "", "", err
	}
	text, err = normalize(content)
	return text, guess, err
}

// normalize leaves Unix line ends, and spaces for the zeros with which instruments
// pad a line or a file. DOS programs end a file with ^Z.
func normalize(content string) (string, error) {
	text := strings.TrimRight(strings.TrimLeft(content, byteOrderMark), "\x00\x1a")
	if strings.Contains(text, "\x00") && isBinary(text[:min(len(text), headBytes)]) {
		return "", errBinary
	}
	for _, change := range [][2]string{{"\x00", " "}, {"\r\r\n", "\n"}, {"\r\n", "\n"}, {"\r", "\n"}} {
		if !strings.Contains(text, change[0][:1]) || !strings.Contains(text, change[0]) { // one byte is quicker to find
			continue
		}
		if err := checkMemory(len(content), len(text)); err != nil {
			return "", err
		}
		text = strings.ReplaceAll(text, change[0], change[1])
	}
	return text, nil
}

// isBinary reports whether a text with zeros in it has many other control
// characters too, or its zeros scattered as padding is not.
func isBinary(head string) bool {
	odd := 0
	for i := range len(head) {
		if c := head[i]; c < ' ' && (c < '\t' || c > '\r') && (c != 0 || i == 0 || head[i-1] != 0) {
			odd++
		}
	}
	return odd > strings.Count(head, "\n")+strings.Count(head, "\r")+len(head)/100
}

// unicodeEncoding recognises a byte-order mark, and UTF-16 without one by the
// zero bytes of its digits. It returns nil for anything else.
func unicodeEncoding(content string) encoding.Encoding {
	head := strings.TrimRight(content[:min(len(content), headBytes)], "\x00")
	var zeros [2]int
	for i := range len(head) {
		if head[i] == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case strings.HasPrefix(content, byteOrderMark):
		return unicode.UTF8
	case strings.HasPrefix(content, "\xff\xfe\x00\x00"), strings.HasPrefix(content, "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.ExpectBOM)
	case strings.HasPrefix(content, "\xff\xfe"), zeros[1] > len(head)/4 && zeros[1] > 8*zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case strings.HasPrefix(content, "\xfe\xff"), zeros[0] > len(head)/4 && zeros[0] > 8*zeros[1]:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	}
	return nil
}

func encodingNamed(name string) (encoding.Encoding, error) {
	if enc, err := htmlindex.Get(name); err == nil {
		return enc, nil
	}
	if enc, err := ianaindex.IANA.Encoding(name); err == nil && enc != nil {
		return enc, nil
	}
	return nil, fmt.Errorf("the encoding %q is unknown: give --encoding a name such as utf-8, utf-16 or windows-1251", name)
}

// guessCodePage returns the first code page in which the file spells the names.
// Digits are the same in all of them, so a wrong guess cannot change a value.
func guessCodePage(content string, names []string) string {
	head := content[:min(len(content), headBytes)]
	pages := codePages
	if slices.ContainsFunc(names, func(name string) bool { return len(name) > utf8.RuneCountInString(name) }) {
		pages = append([]string{"utf-8"}, pages...) // with a stray byte
	}
	for _, page := range pages {
		enc, _ := htmlindex.Get(page) // the index has every one
		text, _ := enc.NewDecoder().String(head)
		text = fold(text)
		if !slices.ContainsFunc(names, func(name string) bool { return !strings.Contains(text, fold(name)) }) {
			return page
		}
	}
	return codePages[0]
}
