// Nest, logging through rxlog.
import "reflect-metadata";
import { Injectable, Logger, Module } from "@nestjs/common";
import { NestFactory } from "@nestjs/core";
import { log, log$, toConsole } from "rxlog";
import { forNest } from "rxlog/servers";

log$.pipe(toConsole()).subscribe();

@Injectable()
class OrdersService {
  private readonly logger = new Logger("OrdersService");

  place(): void {
    this.logger.log("order placed", { id: 7 });
  }
}

@Module({ providers: [OrdersService] })
class AppModule {}

const app = await NestFactory.createApplicationContext(AppModule, { logger: forNest() });
app.get(OrdersService).place();
await app.close();
log.info("done");
