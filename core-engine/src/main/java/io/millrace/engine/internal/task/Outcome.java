package io.millrace.engine.internal.task;

import io.millrace.engine.internal.tally.Receipt;
import io.millrace.engine.internal.tally.Tallies;
import java.io.Serializable;
import java.util.List;

/**
 * What a task returns: its value, what it and the datasets it computed added to accumulators, and
 * its figures.
 */
public record Outcome<R>(R value, Tallies tallies, List<Receipt> receipts, Figures figures)
    implements Serializable {}
