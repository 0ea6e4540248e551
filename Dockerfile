FROM node:22-bookworm-slim AS build
WORKDIR /opt/periplus
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN node scripts/build.js --no-install \
  && npm prune --omit=dev --ignore-scripts \
  && rm -r dist/benchmarks

FROM node:22-bookworm-slim
COPY --from=build /opt/periplus/package.json /opt/periplus/LICENSE /opt/periplus/NOTICE /opt/periplus/
COPY --from=build /opt/periplus/node_modules /opt/periplus/node_modules
COPY --from=build /opt/periplus/dist /opt/periplus/dist
RUN mkdir /data && chown node:node /data
USER node
WORKDIR /data
VOLUME /data
EXPOSE 7878
ENTRYPOINT ["node", "/opt/periplus/dist/cli/periplus.cjs"]
CMD ["serve", "/data/store", "--create", "--host", "0.0.0.0", "--port", "7878"]
