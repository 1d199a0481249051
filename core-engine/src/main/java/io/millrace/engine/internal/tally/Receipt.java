package io.millrace.engine.internal.tally;

import java.io.Serializable;

/** What the functions of one dataset or shuffle added while they computed one whole partition. */
public record Receipt(long id, int partition, Tallies tallies) implements Serializable {}
