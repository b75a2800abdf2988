#include "ui/web/server/download.h"

static void
test_choice (void)
{
  static const struct {
    const gchar *header;
    guint status;
    goffset start, end;
  } cases[] = {
    { NULL, 200, 0, 100 },
    { "bytes=0-", 206, 0, 100 },
    { "bytes=10-19", 206, 10, 20 },
    { "bytes=90-999", 206, 90, 100 },
    { "bytes=-10", 206, 90, 100 },
    { "bytes=-999", 206, 0, 100 },
    { "bytes=-0", 416, 100, 100 },
    { "bytes=100-", 416, 100, 100 },
    { "bytes=0-1,5-6", 200, 0, 100 },
    { "bytes=0-9223372036854775807", 200, 0, 100 },
    { "\xff", 200, 0, 100 },
  };

  for (guint i = 0; i < G_N_ELEMENTS (cases); i++) {
    goffset start, end;

    g_assert_cmpuint (qm_range_choose (cases[i].header, 100, &start, &end), ==, cases[i].status);
    g_assert_cmpint (start, ==, cases[i].start);
    g_assert_cmpint (end, ==, cases[i].end);
  }
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  g_test_add_func ("/ranges/choice", test_choice);
  return g_test_run ();
}
