/* rhoflux-mpi price: rank 0 reads and writes, and hands a row to whichever rank is free.
 *
 * Workers get the header and the survey's facts, and from them make the same layout. They parse,
 * price and format, so rank 0 only splits lines and copies text. Messages hold structs as bytes:
 * every rank runs the same build. */
#include "ranks.h"

#include "book/flow.h"
#include "command_price.h"

#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { TAG_LAYOUT, TAG_ROW, TAG_STOP, TAG_RESULT, TAG_FAULT };
enum { REPORT_EVERY = 256, IDLE_NANOSECONDS = 20000 };

typedef struct row_head {
    size_t row;
    size_t line;
} row_head;

/* Followed by the message, and then the text. */
typedef struct result_head {
    size_t row;
    size_t status;
    double value;
    size_t message_length;
} result_head;

static void send_parts(int rank, int tag, book_text *packet, const void *head, size_t head_size,
                       const book_text *first, const book_text *second)
{
    book_text_clear(packet);
    book_text_add(packet, head, head_size);
    book_text_add(packet, first->bytes, first->length);
    if (second != NULL) {
        book_text_add(packet, second->bytes, second->length);
    }
    if (packet->failed) {
        ranks_abort(cli_fail("out of memory"));
    }
    MPI_Send(packet->bytes, (int)packet->length, MPI_BYTE, rank, tag, MPI_COMM_WORLD);
}

static void receive(MPI_Status *probed, book_text *packet)
{
    int count = 0;
    MPI_Get_count(probed, MPI_BYTE, &count);
    book_text_clear(packet);
    book_text_repeat(packet, '\0', (size_t)count);
    if (packet->failed) {
        ranks_abort(cli_fail("out of memory"));
    }
    MPI_Recv(packet->bytes, count, MPI_BYTE, probed->MPI_SOURCE, probed->MPI_TAG, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}

/* Rank 0. Each worker has at most one row, and answers each row exactly once. */
typedef struct dealer {
    book_file *book;
    int *idle; /* a stack of ranks */
    int idle_count;
    int workers;
    book_record record;
    book_text packet;
} dealer;

static rf_status deal(dealer *self, rf_error *error)
{
    while (self->idle_count > 0 && book_can_take(self->book)) {
        row_head head = {0};
        RF_TRY(book_take(self->book, &self->record, &head.row, error));
        head.line = self->record.line;
        send_parts(self->idle[--self->idle_count], TAG_ROW, &self->packet, &head, sizeof head,
                   &self->record.text, NULL);
    }
    return RF_OK;
}

static rf_status collect(dealer *self, MPI_Status *probed, rf_error *error)
{
    receive(probed, &self->packet);
    self->idle[self->idle_count++] = probed->MPI_SOURCE;
    const char *bytes = self->packet.bytes;
    if (probed->MPI_TAG == TAG_FAULT) {
        memcpy(error, bytes, sizeof *error);
        return book_fail(error, error->status, NULL, "rank %d: %s", probed->MPI_SOURCE,
                         error->message);
    }
    result_head head;
    memcpy(&head, bytes, sizeof head);
    book_result result = {.row = head.row, .status = (book_status)head.status, .value = head.value};
    const size_t start = sizeof head + head.message_length;
    book_text_add(&result.message, bytes + sizeof head, head.message_length);
    book_text_add(&result.text, bytes + start, self->packet.length - start);
    return book_give(self->book, &result, error);
}

/* Sleeps rather than spins while no result is waiting, since a worker may share its core. */
static rf_status deal_all(dealer *self, rf_error *error)
{
    const struct timespec pause = {0, IDLE_NANOSECONDS};
    const book_summary *summary = book_summary_of(self->book);
    for (size_t turn = 0; summary->written < summary->rows; turn++) {
        if (turn % REPORT_EVERY == 0 && !book_report(self->book, summary->written)) {
            return book_fail(error, RF_CANCELLED, NULL, "interrupted");
        }
        RF_TRY(deal(self, error));
        int arrived = 0;
        MPI_Status probed;
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &arrived, &probed);
        if (arrived) {
            RF_TRY(collect(self, &probed, error));
        } else {
            nanosleep(&pause, NULL);
        }
    }
    return book_finish(self->book, error);
}

static rf_status price_on_ranks(book_file *book, rf_error *error)
{
    RF_TRY(book_start(book, error));
    const book_layout *layout = book_layout_of(book);
    dealer self = {.book = book, .workers = rank_count() - 1};
    self.idle = calloc((size_t)self.workers, sizeof *self.idle);
    if (self.idle == NULL) {
        return book_no_memory(error);
    }
    for (int rank = self.workers; rank > 0; rank--) {
        send_parts(rank, TAG_LAYOUT, &self.packet, &layout->facts, sizeof layout->facts,
                   &layout->header.text, NULL);
        self.idle[self.idle_count++] = rank;
    }
    const rf_status status = deal_all(&self, error);
    free(self.idle);
    book_record_free(&self.record);
    book_text_free(&self.packet);
    return status;
}

/* Tells every worker to stop, and discards answers until each has said that it did. */
static void dismiss_workers(void)
{
    for (int rank = 1; rank < rank_count(); rank++) {
        MPI_Send(NULL, 0, MPI_BYTE, rank, TAG_STOP, MPI_COMM_WORLD);
    }
    book_text packet = {0};
    for (int working = rank_count() - 1; working > 0;) {
        MPI_Status probed;
        MPI_Probe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &probed);
        receive(&probed, &packet);
        working -= probed.MPI_TAG == TAG_STOP ? 1 : 0;
    }
    book_text_free(&packet);
}

/* The other ranks. */
typedef struct worker {
    book_layout layout;
    rf_error fault; /* of the layout; it is the answer to every row */
    book_record record;
    book_text packet;
} worker;

static rf_status unpack(const book_text *packet, size_t head_size, book_record *record,
                        rf_error *error)
{
    book_text_clear(&record->text);
    book_text_add(&record->text, packet->bytes + head_size, packet->length - head_size);
    return book_record_split(record, error);
}

static rf_status adopt_layout(book_layout *layout, const book_text *packet, rf_error *error)
{
    memcpy(&layout->facts, packet->bytes, sizeof layout->facts);
    RF_TRY(unpack(packet, sizeof layout->facts, &layout->header, error));
    RF_TRY(book_columns_make(&layout->columns, layout->context, layout->options, &layout->header,
                             error));
    return book_make_headings(layout, error);
}

static bool keep_working(void *data, double done)
{
    (void)data;
    (void)done;
    int stopped = 0;
    MPI_Iprobe(0, TAG_STOP, MPI_COMM_WORLD, &stopped, MPI_STATUS_IGNORE);
    return !stopped;
}

static void answer(worker *self)
{
    row_head asked;
    memcpy(&asked, self->packet.bytes, sizeof asked);
    self->record.line = asked.line;
    book_result result = {.row = asked.row};
    const rf_progress progress = {keep_working, NULL};
    rf_error error = self->fault;
    if (error.status == RF_OK &&
        unpack(&self->packet, sizeof asked, &self->record, &error) == RF_OK &&
        book_price_record(&self->layout, &self->record, false, &progress, &result, &error) ==
            RF_OK) {
        const result_head head = {result.row, result.status, result.value, result.message.length};
        send_parts(0, TAG_RESULT, &self->packet, &head, sizeof head, &result.message, &result.text);
    } else {
        MPI_Send(&error, sizeof error, MPI_BYTE, 0, TAG_FAULT, MPI_COMM_WORLD);
    }
    book_result_free(&result);
}

/* A signal is left to rank 0, which has the output to close and then stops the others. */
static void work(rf_context *context, const book_options *options)
{
    worker self = {.layout = {.context = context, .options = options}};
    cli_catch_interrupts(NULL);
    for (MPI_Status probed = {.MPI_TAG = TAG_LAYOUT}; probed.MPI_TAG != TAG_STOP;) {
        MPI_Probe(0, MPI_ANY_TAG, MPI_COMM_WORLD, &probed);
        receive(&probed, &self.packet);
        if (probed.MPI_TAG == TAG_ROW) {
            answer(&self);
        } else if (probed.MPI_TAG == TAG_LAYOUT &&
                   adopt_layout(&self.layout, &self.packet, &self.fault) == RF_OK) {
            self.fault.status = RF_OK;
        }
    }
    MPI_Send(NULL, 0, MPI_BYTE, 0, TAG_STOP, MPI_COMM_WORLD);
    book_layout_free(&self.layout);
    book_record_free(&self.record);
    book_text_free(&self.packet);
}

/* Rank 0 reads the flags first, so that a mistake in them is reported once. */
static int read_job(const cli_call *call, cli_price_job *job)
{
    const bool leads = rank_number() == 0;
    int status = leads ? cli_read_price_job(call, job) : CLI_DONE;
    MPI_Bcast(&status, 1, MPI_INT, 0, MPI_COMM_WORLD);
    if (!leads && status == CLI_DONE) {
        status = cli_read_price_job(call, job);
    }
    MPI_Allreduce(MPI_IN_PLACE, &status, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD);
    return status;
}

int ranks_price(const cli_call *call)
{
    cli_price_job job = {0};
    int status = read_job(call, &job);
    /* A launcher gives its ranks a terminal wherever its own output goes. */
    if (cli_value(call, "format") == NULL && job.options.output == NULL) {
        job.options.format = BOOK_CSV;
    }
    if (status == CLI_DONE && rank_count() == 1) {
        status = cli_price_book(call, &job, book_price);
    } else if (status == CLI_DONE && rank_number() == 0) {
        if (job.options.threads > 1) {
            cli_note("warning: --threads is not used with several ranks; start one rank a core");
        }
        status = cli_price_book(call, &job, price_on_ranks);
        dismiss_workers();
    } else if (status == CLI_DONE) {
        work(call->context, &job.options);
    }
    cli_free_price_job(&job);
    return status;
}
