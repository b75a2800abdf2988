#include "hw/composite/input/board.h"

#include "hw/composite/input/amplifier.h"
#include "hw/composite/input/command-slicer.h"
#include "hw/composite/input/line-clock.h"
#include "hw/composite/input/sync-separator.h"
#include "hw/composite/output/command.h"

#include <math.h>

/* Lengths in lines are in those of the longer standard. */
#define LINE 64e-6
#define WAVEFORM_LINES 64
/* How far it goes back once it has found the lines, to catch a vertical sync that has just gone. */
#define REWIND_LINES 28
#define SEARCH_EVERY 3
/* What the stages read beyond the ends of a line, besides the converter's margin. */
#define MARGIN 3e-6

/* The line clock's doubt at which pictures wait, it looks for other pulses, and it gives up. */
#define DOUBT_TO_WAIT 2
#define DOUBT_TO_SEARCH 6
#define DOUBT_TO_UNLOCK 150

/* Pulses this near to the line clock are the same camera's, at another level. */
#define SAME_PHASE 0.3e-6
/* A video recorder's lines jump by up to this between two pictures. */
#define HEAD_SWITCH 8e-6

/* Longer than the pictures that a cut to another camera can cost. */
#define SIGNAL_TIMEOUT 0.2
#define NO_SIGNAL_PERIOD 0.04

struct _QmInputBoard {
  QmInputSettings settings;
  QmInputCallbacks callbacks;
  gpointer data;

  gint offset_x, offset_y;
  gboolean window_moved;

  QmAmplifier amplifier;
  gdouble line, margin; /* in samples */
  gint lead_in;         /* samples put before the input, so that its first line has a margin */

  const QmStandard *standard; /* NULL while unlocked */
  gint polarity;              /* the one to try first */
  QmLineClock clock;          /* while unlocked, its place is where the next search ends */
  QmClamp clamp;
  QmFieldDetector fields;
  QmCommandSlicer slicer;
  QmStore *store; /* NULL until the lines have numbers */

  gdouble deadline; /* for the next picture */
};

static gdouble
current_time (const QmInputBoard *board)
{
  return (board->amplifier.position + board->clock.place - board->lead_in) /
      board->settings.sample_rate;
}

static void
give_picture (QmInputBoard *board)
{
  QmInputFrame frame;

  /* While the clock coasts, there is no telling whether the last lines were video. */
  if (board->store && board->clock.doubt < DOUBT_TO_WAIT && qm_store_read (board->store, &frame)) {
    board->deadline = current_time (board) + SIGNAL_TIMEOUT;
    board->callbacks.frame (&frame, board->data);
  }
}

static void
watch_signal (QmInputBoard *board)
{
  gdouble now = current_time (board);

  if (now < board->deadline || (board->store && qm_store_is_busy (board->store)))
    return;
  board->deadline = now + NO_SIGNAL_PERIOD;
  qm_command_slicer_start (&board->slicer);
  board->callbacks.no_signal (now - (REWIND_LINES + QM_SRAM_FIRST_LINE) * LINE, board->data);
}

static void
renew_store (QmInputBoard *board)
{
  QmWindow window = qm_profile_window (
      board->settings.profile, board->standard, board->offset_x, board->offset_y);

  g_clear_pointer (&board->store, qm_store_free);
  board->store = qm_store_new (&window, board->settings.sample_rate);
  board->window_moved = FALSE;
}

/* Whatever was stored of another signal is dropped. */
static void
change_signal (QmInputBoard *board, const QmStandard *standard)
{
  g_clear_pointer (&board->store, qm_store_free);
  board->standard = standard;
  qm_field_detector_start (&board->fields, standard);
}

static gboolean
find_pulses (QmInputBoard *board, gint polarity, QmPulseTrain *train)
{
  const QmWaveform *waveform = &board->amplifier.waveform;
  QmStandardId wanted = board->settings.standard;

  return board->clock.place >= QM_SYNC_SEARCH_SPAN * waveform->rate &&
      qm_sync_separator_search (waveform, board->clock.place, polarity, train) &&
      (wanted == QM_STANDARD_AUTO || wanted == train->standard->id);
}

/* Sets the clock to the train's first line at or after @place. */
static void
lock (QmInputBoard *board, const QmPulseTrain *train, gdouble place)
{
  gdouble lines = ceil ((place - train->place) / train->period);

  qm_line_clock_start (
      &board->clock, train->place + lines * train->period, train->period, QM_SYNC_SEARCH_LINES);
  qm_clamp_start (&board->clamp, &train->levels, QM_SYNC_SEARCH_LINES);
  board->polarity = train->levels.depth > 0 ? 1 : -1;
}

static void
search (QmInputBoard *board)
{
  gdouble rewound = board->clock.place - REWIND_LINES * board->line;
  QmPulseTrain train;

  if (find_pulses (board, board->polarity, &train) ||
      find_pulses (board, -board->polarity, &train)) {
    change_signal (board, train.standard);
    lock (board, &train, MAX (rewound, board->margin));
  } else {
    board->clock.place += SEARCH_EVERY * board->line;
  }
}

/* While the clock coasts, follows pulses that have moved or changed their level. */
static void
search_again (QmInputBoard *board)
{
  gdouble expected = board->clock.place, jump;
  gboolean before_picture = board->fields.line < board->standard->first_line[0];
  QmPulseTrain train;

  if (!find_pulses (board, board->polarity, &train))
    return;
  lock (board, &train, expected - train.period / 2);
  jump = fabs (board->clock.place - expected) / board->settings.sample_rate;
  if (train.standard != board->standard || jump > (before_picture ? HEAD_SWITCH : SAME_PHASE))
    change_signal (board, train.standard);
}

static void
store_line (QmInputBoard *board)
{
  const QmLevels *levels = &board->clamp.levels;
  gint first = (gint) board->clock.place;
  QmScanLine line = {
    .samples = board->amplifier.waveform.samples + first,
    .phase = board->clock.place - first,
    .period = board->clock.period,
    .position = board->amplifier.position + first,
    .blanking = levels->blanking,
    .gain = -board->standard->sync_level / levels->depth,
    .number = board->fields.number,
  };

  if (!board->store ||
      (board->window_moved && qm_store_begins_picture (board->store, &board->fields)))
    renew_store (board);
  qm_store_take_line (board->store, &line, &board->fields, current_time (board));
}

static void
slice_command (QmInputBoard *board)
{
  if (board->fields.number == qm_line_command_line (board->standard, board->fields.field) &&
      qm_command_slicer_take_line (
          &board->slicer, &board->amplifier.waveform, board->clock.place, &board->clamp.levels))
    board->callbacks.command (board->slicer.code, current_time (board), board->data);
}

static void
take_line (QmInputBoard *board)
{
  QmLineClock *clock = &board->clock;
  QmLineSync sync =
      qm_sync_separator_read (&board->amplifier.waveform, clock->place, &board->clamp.levels);

  qm_line_clock_follow (clock, sync.edge);
  qm_clamp_follow (&board->clamp, sync.porch, sync.tip);
  if (!qm_field_detector_take_line (&board->fields, sync.broad) && board->store)
    qm_store_interrupt (board->store);
  if (board->fields.number > 0) {
    slice_command (board);
    store_line (board);
    give_picture (board);
  }
  qm_line_clock_tick (clock);

  if (qm_field_detector_has_given_up (&board->fields)) {
    /* A white post in an upside-down picture looks just like line sync. */
    board->polarity = -board->polarity;
    change_signal (board, NULL);
  } else if (clock->doubt >= DOUBT_TO_UNLOCK) {
    change_signal (board, NULL);
  } else if (isnan (sync.edge) && clock->doubt >= DOUBT_TO_SEARCH) {
    search_again (board);
  }
}

static void
run (QmInputBoard *board)
{
  const QmLineClock *clock = &board->clock;

  while (clock->place + (board->standard ? clock->period : 0) + board->margin <
      board->amplifier.waveform.length) {
    if (board->standard)
      take_line (board);
    else
      search (board);
    watch_signal (board);
  }
}

static void
make_room (QmInputBoard *board)
{
  /* The same however the input was cut up, as the waveform is full and has been run. */
  gdouble lines = board->standard ? QM_SYNC_SEARCH_SPAN / LINE : REWIND_LINES;
  gint n_samples = (gint) (board->clock.place - lines * board->line - board->margin);

  qm_amplifier_forget (&board->amplifier, n_samples);
  board->clock.place -= n_samples;
}

QmInputBoard *
qm_input_board_new (
    const QmInputSettings *settings, const QmInputCallbacks *callbacks, gpointer data)
{
  gdouble rate = settings->sample_rate;
  QmInputBoard *board;

  g_return_val_if_fail (rate >= QM_INPUT_MIN_RATE && rate <= QM_INPUT_MAX_RATE, NULL);

  board = g_new (QmInputBoard, 1);
  *board = (QmInputBoard){
    .settings = *settings,
    .callbacks = *callbacks,
    .data = data,
    .line = LINE * rate,
    .margin = MARGIN * rate + QM_SCAN_LINE_MARGIN,
    .polarity = 1,
    .deadline = SIGNAL_TIMEOUT,
  };
  board->lead_in = (gint) (board->margin + board->line / 2);
  qm_amplifier_init (&board->amplifier, settings->format, rate, WAVEFORM_LINES * board->line);
  qm_amplifier_hold (&board->amplifier, board->lead_in);
  qm_command_slicer_start (&board->slicer);
  return board;
}

void
qm_input_board_free (QmInputBoard *board)
{
  g_clear_pointer (&board->store, qm_store_free);
  qm_amplifier_clear (&board->amplifier);
  g_free (board);
}

void
qm_input_board_move_window (QmInputBoard *board, gint offset_x, gint offset_y)
{
  g_return_if_fail (ABS (offset_x) <= QM_INPUT_MAX_OFFSET && ABS (offset_y) <= QM_INPUT_MAX_OFFSET);

  board->window_moved |= offset_x != board->offset_x || offset_y != board->offset_y;
  board->offset_x = offset_x;
  board->offset_y = offset_y;
}

void
qm_input_board_feed (QmInputBoard *board, const guint8 *bytes, gsize size)
{
  while (size > 0) {
    gsize taken = qm_amplifier_take (&board->amplifier, bytes, size);

    bytes += taken;
    size -= taken;
    run (board);
    if (board->amplifier.waveform.length == board->amplifier.capacity)
      make_room (board);
  }
}

void
qm_input_board_finish (QmInputBoard *board)
{
  /* Enough for a line that ends with the input, give or take its front porch. */
  gint n_samples = (gint) (board->margin + MARGIN / 2 * board->settings.sample_rate);

  if (!board->store)
    return;
  if (board->amplifier.capacity - board->amplifier.waveform.length < n_samples)
    make_room (board);
  qm_amplifier_hold (&board->amplifier, n_samples);
  run (board);
  if (board->store)
    qm_store_interrupt (board->store);
  give_picture (board);
}
