mod examples;
mod loops;
mod omega;
mod words;
mod wraps;
