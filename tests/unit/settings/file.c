/* Room files as people and editors write them, against the real tables of keys. */

#include "tests/helpers/pipeline.h"
#include "ui/room/feature.h"

#define PLAIN "[room]\ncode=#123\nlabels=true\n\n[station Café]\nvideo=rtsp://camera.example/a;b\n"

typedef struct {
  gchar *text, *problems; /* with the folder written as "." */
} Reading;

static void
reading_clear (Reading *reading)
{
  g_free (reading->text);
  g_free (reading->problems);
}

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (Reading, reading_clear)

static gchar *
without_folder (gchar *text, const gchar *folder)
{
  GString *plain = g_string_new (text);

  g_string_replace (plain, folder, ".", 0);
  g_string_replace (plain, "./room.ini:", "", 0);
  g_free (text);
  return g_string_free (plain, FALSE);
}

static Reading
read_bytes (const gchar *contents, gssize size)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "room.ini", NULL);
  g_autoptr (GError) error = NULL;

  g_assert_true (g_file_set_contents (path, contents, size, NULL));

  g_autoptr (QmRoomFile) file = qm_features_read_file (path, &error);

  if (!file)
    return (Reading){ NULL, without_folder (g_strdup (error->message), folder) };

  g_auto (GStrv) problems = qm_room_file_get_problems (file);

  return (Reading){ without_folder (qm_room_file_to_text (file), folder),
    without_folder (g_strjoinv ("\n", problems), folder) };
}

static void
assert_reads (const gchar *contents, const gchar *expected)
{
  g_auto (Reading) reading = read_bytes (contents, -1);

  g_assert_null (strstr (reading.problems, "must"));
  g_assert_cmpstr (reading.text, ==, expected);
}

static void
assert_problems (const gchar *contents, const gchar *expected)
{
  g_auto (Reading) reading = read_bytes (contents, -1);

  if (!g_pattern_match_simple (expected, reading.problems))
    g_assert_cmpstr (reading.problems, ==, expected);
}

static void
test_any_encoding_reads_the_same (void)
{
  static const gchar *const encodings[] = { "UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
    "UTF-32BE" };
  static const gchar *const texts[] = { PLAIN, "\xef\xbb\xbf" PLAIN };

  for (guint i = 0; i < G_N_ELEMENTS (encodings) * G_N_ELEMENTS (texts); i++) {
    gsize size;
    g_autofree gchar *bytes =
        g_convert (texts[i % 2], -1, encodings[i / 2], "UTF-8", NULL, &size, NULL);
    g_auto (Reading) reading = read_bytes (bytes, size);

    g_assert_cmpstr (reading.problems, ==, "");
    g_assert_cmpstr (reading.text, ==, PLAIN);
  }
}

static void
test_code_page_is_read_with_a_warning (void)
{
  assert_reads ("[room]\r\n[station Caf\xe9]\r\n", "[room]\n\n[station Café]\n");
  assert_problems ("[room]\r\n[station Caf\xe9]\r\n", "2: warning: *Windows-1252*save it as UTF-8");
}

static void
test_any_spelling_reads_the_same (void)
{
  assert_reads ("; a comment\r\n# another\r\n [ ROOM ] ; here\r\n\tCode = \"#123\"  ; dial this\r\n"
                "LABELS: Yes # names\r\n[Station \"Cafe\xcc\x81\"]\r\n"
                "Video\xc2\xa0= “RTSP://camera.example/a;b”\r\n\x1a",
      PLAIN);
  assert_reads (
      "[room]\rcode='#123'\rlabels=on\r[station: Café]\rvideo=rtsp://camera.example/a;b", PLAIN);
  assert_reads ("[room]\nShow_Talker=1\nshow muted=OFF\ndwell=1,5 min\nborder=4 px\n",
      "[room]\ndwell=90\nshow-talker=true\nshow-muted=false\nborder=4\n");
  assert_reads ("[room]\nidle-text=\"a ; b # c\" ; d\n", "[room]\nidle-text=a ; b # c\n");
}

static void
test_bytes_have_units (void)
{
  static const gchar *const sizes[][2] = { { "500MB", "500000000" }, { "20 gb", "20000000000" },
    { "1,5T", "1500000000000" }, { "2GiB", "2147483648" }, { "3000000", "3000000" } };

  for (guint i = 0; i < G_N_ELEMENTS (sizes); i++) {
    g_autofree gchar *file = g_strdup_printf ("[archive]\nkeep-size=%s\n", sizes[i][0]);
    g_autofree gchar *read = g_strdup_printf ("keep-size=%s\n", sizes[i][1]);
    g_auto (Reading) reading = read_bytes (file, -1);

    g_assert_true (reading.text && strstr (reading.text, read));
  }
  assert_problems ("[archive]\nkeep-size=20\n", "*2: *from 1MB to 1000TB, such as 500MB or 20GB");
  assert_problems ("[archive]\nkeep-size=80%\n", "*2: *such as 500MB or 20GB");
  assert_problems ("[archive]\nkeep-size=1,000MB\n", "*2: *such as 500MB or 20GB");
}

static void
test_only_an_empty_code_opens_the_room (void)
{
  assert_reads ("[room]\ncode=\n", "[room]\ncode=\n");
  assert_reads ("[room]\ncode = ; everyone\n", "[room]\ncode=\n");
  assert_reads ("[room]\ncode = #42 # ours\n", "[room]\ncode=#42\n");
  assert_problems ("[room]\ncode = # 42\n", "2: A code must be one that can be dialled*");
}

static void
test_paths_are_relative_to_the_file (void)
{
  assert_reads (
      "[room]\non-join=bin/relay 'a b' ./c\n[station A]\nvideo=clips/../my clip.mp4\naudio=None\n",
      "[room]\non-join='./bin/relay' 'a b' './c'\n\n[station A]\nvideo=./my clip.mp4\naudio=none\n");
  assert_reads ("[room]\n[station A]\nvideo=Composite:pal.u8?rate=20000000\n",
      "[room]\n\n[station A]\nvideo=composite:./pal.u8?rate=20000000\n");
}

static void
test_mistakes_name_the_line_and_the_fix (void)
{
  static const gchar *const cases[][2] = {
    { "[station A]\n\nvidoe=x", "3: unknown key \"vidoe\". Did you mean \"video\"?" },
    { "[room]\nvideo=x", "2: unknown key \"video\". The keys here are: code, layout, *" },
    { "[staton A]\nvideo=x", "1: unknown section \"staton\". Did you mean \"station\"?" },
    { "[station]", "1: a station needs a name, as in [station Office]" },
    { "[room big]", "1: this section has no name: write [room]" },
    { "[station a]\n[station A]", "2: this section is on line 1 too. Merge them, or rename one" },
    { "[room\n", "1: a heading stands alone in brackets*" },
    { "code=1", "1: \"code\" needs a heading above it, such as [room]" },
    { "[room]\ncode #123", "2: expected key=value, a [heading], or a comment after ; or #" },
    { "[room]\ncode=1\ncode=2", "3: \"code\" is set on line 2 too. Remove one" },
    { "[room]\nlabels=maybe", "2: \"labels\" cannot be \"maybe\": it must be yes or no" },
    { "[room]\nlayout=speeker", "2: *one of quad, auto, *(did you mean \"speaker\"?)" },
    { "[room]\nborder=1,000", "2: *a whole number from 0 to 256" },
    { "[station A]\nsize=641x480", "2: *a size such as 1280x720, in even numbers*" },
    { "[station A]\nvideo=rtps://camera.example", "2: *rtps*" },
    { "[room]\nlabels=2\n[station A]\nloop=3", "2: *\n4: *" },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++)
    assert_problems (cases[i][0], cases[i][1]);
}

static void
test_what_is_not_text_is_refused (void)
{
  g_auto (Reading) picture = read_bytes ("\x89PNG\r\n\x1a\n\0\0\0\rIHDR", 16);
  g_autofree gchar *huge = g_strnfill (300 * 1024, '\n');

  g_assert_nonnull (strstr (picture.problems, "is not a room file"));
  assert_problems (huge, "*at most 256 KiB*");
  assert_reads ("", "[room]\n");
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  g_test_add_func ("/file/any-encoding-reads-the-same", test_any_encoding_reads_the_same);
  g_test_add_func ("/file/code-page-is-read-with-a-warning", test_code_page_is_read_with_a_warning);
  g_test_add_func ("/file/any-spelling-reads-the-same", test_any_spelling_reads_the_same);
  g_test_add_func (
      "/file/only-an-empty-code-opens-the-room", test_only_an_empty_code_opens_the_room);
  g_test_add_func ("/file/paths-are-relative-to-the-file", test_paths_are_relative_to_the_file);
  g_test_add_func (
      "/file/mistakes-name-the-line-and-the-fix", test_mistakes_name_the_line_and_the_fix);
  g_test_add_func ("/file/what-is-not-text-is-refused", test_what_is_not_text_is_refused);
  g_test_add_func ("/file/bytes-have-units", test_bytes_have_units);
  return g_test_run ();
}
